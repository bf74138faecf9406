import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../src/system/files.js';
import { book, Project } from '../support/project.js';

async function openReport(project: Project) {
  expect((await project.cert(['report'])).stdout).toBe('wrote cert-report.html\n');
  const browser = await chromium.launch({
    executablePath: findProgram('chromium', '/') ?? 'chromium',
    args: ['--disable-gpu', '--disable-quic'],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
  const troubles: string[] = [];
  page
    .on('pageerror', (error) => troubles.push(error.message))
    .on('console', (message) => troubles.push(message.text()));
  page.on('request', (request) => request.url().endsWith('cert-report.html') || troubles.push(request.url()));
  await page.goto(pathToFileURL(project.path('cert-report.html')).href);
  return { page, troubles };
}

test('the page shows failures, the timeline and the graph, and names and log text stay text', async () => {
  const markup = '</script><img src=x onerror=alert(1)>';
  const name = '<b onclick="x">&amp;';
  const project = new Project({
    'base.lisp': book(),
    [`${name}.lisp`]: book('(include-book "base")', `(defthm bad (equal x "${markup}") :rule-classes nil)`),
  });
  await project.json();
  const { page, troubles } = await openReport(project);
  expect(await page.locator('.tally').innerText()).toMatch(/1 failed\s*1 certified/);
  expect(await page.locator('pre.error').innerText()).toContain(`(EQUAL X\n         "${markup}")`);
  expect(await page.locator('img, b').count()).toBe(0);

  const graph = page.getByLabel('Dependency graph');
  const box = (await graph.boundingBox())!;
  await graph.click({ position: { x: box.width / 2 + 20, y: box.height / 2 } });
  expect(await page.locator('.details').innerText()).toMatch(
    new RegExp(`^${name} failed[^]*Includes 1: base`),
  );
  await page.getByRole('button', { name: 'base' }).first().click();
  await page.getByLabel('Timeline of the build').click({ position: { x: box.width - 15, y: 10 } });
  expect(await page.locator('.details strong').innerText()).toBe(name);
  expect(troubles).toEqual([]);
  expect((await project.json(['report', '-o', 'base.lisp'])).errors).toMatchObject([
    { code: 'would-overwrite' },
  ]);
});

test('with 10,000 books the page stays small, and any book can be found', async () => {
  const includes = (n: number) =>
    n === 0 ? [] : [n >> 1, Math.floor(n / 3)].map((below) => `(include-book "b${below}")`);
  const project = new Project(
    Object.fromEntries(Array.from({ length: 10_000 }, (_, n) => [`b${n}.lisp`, book(...includes(n))])),
  );
  const { page, troubles } = await openReport(project);
  expect(await page.locator('*').count()).toBeLessThan(1000);
  await page.getByRole('searchbox').fill('b9876');
  await page.getByRole('button', { name: 'b9876' }).click();
  expect(await page.locator('.details').innerText()).toMatch(/Includes 2: b4938\s*b3292/);
  expect(troubles).toEqual([]);
});
