import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { ProblemError } from '../diagnostics/diagnostic.js';
import { readIfPresent, realPath, statOf } from '../system/files.js';

const LINE = /^\s*:([^\s"]+)\s*"([^"]*)"\s*$/;

/**
 * The directories that the file of `ACL2_PROJECTS` names, by keyword. ACL2 reads that file from 8.6 on, and will
 * not start if it is wrong. So this throws a `ProblemError` for what ACL2 would refuse.
 */
export function readProjectDirs(file: string): Map<string, string> {
  const help = 'Each line of that file is blank, a comment, or like this one: :my-books "../books"';
  const text = readIfPresent(file)?.toString();
  if (text === undefined)
    throw new ProblemError({
      code: 'projects-file',
      message: `cannot read ${file}, which ACL2_PROJECTS names`,
      help,
    });
  const directories = new Map<string, string>();
  text.split('\n').forEach((line, index) => {
    const refuse = (message: string): never => {
      throw new ProblemError({ code: 'projects-file', message, help, at: { file, line: index + 1 } });
    };
    if (line.startsWith('\ufeff')) refuse('ACL2 cannot read a byte-order mark');
    if (/^[ \t]*(;|$)/.test(line)) return;
    if (line.includes('\r')) refuse('ACL2 cannot read this file with CRLF line ends');
    const [, name, path] =
      LINE.exec(line) ?? refuse('expected a keyword and a directory, and nothing after them');
    const keyword = name!.toUpperCase();
    // A relative entry starts beside the file itself, and not beside a link to it.
    const directory = realPath(resolve(dirname(realPath(file)), path!.replace(/^~(?=\/|$)/, homedir)));
    if (!statOf(directory)?.isDirectory()) refuse(`there is no directory ${directory}`);
    if (directories.has(keyword)) refuse(`:${name} is named twice`);
    if ([...directories.values()].includes(directory)) refuse(`${directory} has two keywords`);
    directories.set(keyword, directory);
  });
  return directories;
}
