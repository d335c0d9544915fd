import { expect } from 'chai';
import { sheaf } from '../../support/cli.js';

/** Does the jobs three at a time, since each starts a process. */
export async function inTurns<T>(jobs: (() => Promise<T>)[]): Promise<T[]> {
  const [waiting, results] = [jobs.entries(), [] as T[]];
  const work = async () => {
    for (const [at, job] of waiting) results[at] = await job();
  };
  await Promise.all([work(), work(), work()]);
  return results;
}

/** The entries under a heading of `--help`, each as its term and its description. */
function entriesOf(help: string, heading: string): string[][] {
  const section = help.split('\n\n').find((part) => part.startsWith(`${heading}:\n`)) ?? '';
  const lines = section
    .replace(/\n {3,}/g, '  ')
    .trim()
    .split('\n');
  return lines.slice(1).map((line) => {
    const [term, ...description] = line.trim().split(/ {2,}/);
    return [term, description.join(' ')];
  });
}

function flagLines(command: string, [term, description]: string[]): string[] {
  const [, short, flag, value] = /^(?:(-\w), )?(\S+)(?: (.*))?$/.exec(term)!;
  const choices = /choices: ((?:"[^"]*"(?:, )?)+)/.exec(description)?.[1].split(', ');
  return [
    ...(short ? [`${command} ${short} is ${flag}`] : []),
    ...(value?.startsWith('<') ? [] : [`${command} ${flag}`]),
    ...(value ? (choices ?? ['string']).map((one) => `${command} ${flag} takes ${one}`) : []),
  ];
}

/** An argument's name is only a label. What a caller relies on is how many it may give. */
function argumentLines(command: string, help: string): string[] {
  const names = (help.split('\n')[0].match(/<.*?>|\[.*?\]/g) ?? []).filter(
    (name) => !['[options]', '[command]'].includes(name),
  );
  const least = names.filter((name) => name.startsWith('<')).length;
  const counts = Array.from({ length: names.length - least + 1 }, (_, at) => String(least + at));
  if (names.at(-1)?.includes('...')) counts.push('more');
  return counts.map((count) => `${command} with arguments: ${count}`);
}

/** Walks `--help`. `leaves` are the commands that have none below them. */
export async function readCommands() {
  const [lines, leaves]: string[][] = [[], []];
  for (let level: string[][] = [[]]; level.length > 0;) {
    const helps = await inTurns(level.map((words) => () => sheaf([...words, '--help'])));
    level = level.flatMap((words, at) => {
      const [command, { code, stdout, stderr }] = [['sheaf', ...words].join(' '), helps[at]];
      expect(code, `${command} --help: ${stderr}`).to.equal(0);
      const flags = entriesOf(stdout, 'Options').filter(([term]) => term !== '-h, --help');
      lines.push(command, ...argumentLines(command, stdout));
      lines.push(...flags.flatMap((entry) => flagLines(command, entry)));
      const below = entriesOf(stdout, 'Commands').flatMap(([term]) =>
        term.split(' ')[0].split('|'),
      );
      if (below.length === 0) leaves.push(words.join(' '));
      return below.filter((name) => name !== 'help').map((name) => [...words, name]);
    });
  }
  return { lines, leaves };
}
