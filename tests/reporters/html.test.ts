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
  // Records each text that is drawn whole inside its canvas.
  await page.addInitScript(`{
    const { fillText } = CanvasRenderingContext2D.prototype;
    window.drawn = [];
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y, ...squeeze) {
      const inside = x >= 0 && x + this.measureText(text).width <= this.canvas.width && y > 0 && y < this.canvas.height;
      if (inside && squeeze.length === 0) drawn.push(text);
      fillText.call(this, text, x, y, ...squeeze);
    };
  }`);
  await page.goto(pathToFileURL(project.path('cert-report.html')).href);
  return { page, troubles };
}

test('the page shows failures, the timeline and the graph, and names and log text stay text', async () => {
  const markup = '</script><img src=x onerror=alert(1)>';
  const name = '<b onclick="x">&amp; and a name that is far too long for a box of any fixed width';
  const project = new Project({
    'base.lisp': book(),
    [`${name}.lisp`]: book('(include-book "base")', `(defthm bad (equal x "${markup}") :rule-classes nil)`),
  });
  await project.json();
  const { page, troubles } = await openReport(project);
  expect(await page.locator('.tally').innerText()).toMatch(/1 failed\s*1 certified/);
  expect(await page.locator('pre.error').innerText()).toContain(`(EQUAL X\n         "${markup}")`);
  expect(await page.locator('img, b').count()).toBe(0);

  expect(await page.evaluate('drawn.slice(-2)')).toEqual(['base', name]);
  const graph = page.getByLabel('Dependency graph');
  const box = (await graph.boundingBox())!;
  await graph.click({ position: { x: box.width - 20, y: box.height / 2 } });
  expect(await page.locator('.details').innerText()).toMatch(
    new RegExp(`^${name} failed[^]*Includes 1: base`),
  );
  await page.getByRole('button', { name: 'base' }).first().click();
  const timeline = (await page.getByLabel('Timeline of the build').boundingBox())!;
  await page.getByLabel('Timeline of the build').click({ position: { x: timeline.width - 15, y: 10 } });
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
  expect(await page.evaluate('drawn')).toContain('b9876');
  expect(troubles).toEqual([]);
});
