import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { until } from '../support/gate.js';
import { CLI, Project, REPOSITORY, temporaryDirectory } from '../support/project.js';

const blocksOf = (page: string) =>
  [...fs.readFileSync(join(REPOSITORY, page), 'utf8').matchAll(/([^]*?)```(\w+)\n([^]*?)```/g)].map(
    ([, prose, language, text]) => ({ prose: prose!, language: language!, text: text! }),
  );

/** What the manual shows, as a pattern. Times vary, as does the count of progress, and `...` stands for any lines. */
const patternOf = (shown: string) =>
  shown
    .replace(/[.*+?^$()[\]{}|\\]/g, '\\$&')
    .replace(/^ *(\\\.){3}\n/gm, '(.*\n)+')
    .replace(/\d+\\\.\d+ s(, \d+\/\d+)?/g, '[\\d.]+ s(, \\d+/\\d+)?');

// The `sh` block installs cert, which install.test.ts covers.
test("the tutorial's commands print what it shows, and so does the README's", async () => {
  const [project, bin] = [new Project(), temporaryDirectory()];
  fs.symlinkSync(CLI, join(bin, 'cert'));
  const env = {
    ...process.env,
    ...project.env,
    GITHUB_ACTIONS: undefined,
    NO_COLOR: '1',
    PATH: `${bin}:${process.env.PATH}`,
  };
  const outputs: string[] = [];
  let watching: ReturnType<Project['start']> | undefined;

  for (const { prose, language, text } of blocksOf('docs/tutorial.md')) {
    if (language === 'lisp') {
      const file = project.path([...prose.matchAll(/`(\w+\.lisp)`/g)].at(-1)![1]!);
      const command = /Start `cert (watch.*?)`/.exec(prose)?.[1];
      if (command) {
        const { run } = (watching = project.start(command.split(' '), { env }));
        await until(() => run.stdout.includes('0 failed'));
      }
      fs.writeFileSync(file, text, { flag: command ? 'a' : 'w' });
    } else if (language === 'text') {
      // A preview is dropped if the real verdict comes first, as it may on a busy machine.
      const { run, child, done } = watching!;
      await until(() => run.stdout.includes('1 certified'));
      if (run.stdout.includes('preview')) expect(run.stdout).toMatch(new RegExp(patternOf(text)));
      child.kill('SIGINT');
      await done;
    } else if (language === 'console') {
      for (const [, command, shown] of text.matchAll(/^\$ (.*)\n((?:[^$].*\n)*)/gm)) {
        const { status, stdout } = spawnSync('sh', ['-c', command!], {
          cwd: project.root,
          env,
          encoding: 'utf8',
        });
        expect(stdout, command).toMatch(new RegExp(`^${patternOf(shown!)}$`));
        expect(status, command).toBe(shown!.includes('error:') ? 1 : 0);
        outputs.push(`$ ${command}\n${stdout}`);
      }
    }
  }
  expect(outputs.join('')).toMatch(new RegExp(patternOf(blocksOf('README.md')[0]!.text)));
  const added = spawnSync('git', ['ls-files', '--others', '--exclude-standard'], {
    cwd: project.root,
    encoding: 'utf8',
  });
  expect(added.stdout).toBe('.github/workflows/cert.yml\n.gitignore\nlists.lisp\ntop.lisp\n');
});
