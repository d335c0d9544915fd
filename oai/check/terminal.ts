import { counted, figure } from '../../src/lib/counts.js';
import type { Finding } from './findings.js';
import {
  coverage,
  effort,
  listName,
  medianTime,
  repositoryFacts,
  requestLine,
  tally,
  verdict,
  type ListSummary,
  type Report,
} from './report.js';

const STYLES = { error: '1;31', warning: '1;33', note: '1;36', pass: '1;32', bold: '1', dim: '2' };
const EXAMPLES = 3;

type Paint = (style: keyof typeof STYLES, text: string) => string;

export function terminalReport(report: Report, colour: boolean): string {
  const paint: Paint = (style, text) => (colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);
  const { repository } = report;
  const facts = repository ? repositoryFacts(repository) : [];
  const result = paint(report.errors > 0 ? 'error' : 'pass', verdict(report));
  return [
    [
      ...(repository?.name ? [paint('bold', repository.name)] : []),
      report.url,
      ...facts.map(([name, value]) => `  ${paint('dim', name.padEnd(12))} ${value}`),
    ],
    report.lists.map(listLine),
    ...report.findings.map((finding) => findingLines(finding, paint)),
    [`${result}: ${tally(report)} (${effort(report)})`],
  ]
    .filter((block) => block.length > 0)
    .map((block) => block.join('\n'))
    .join('\n\n');
}

function listLine(list: ListSummary): string {
  const { items, deleted, pages } = list;
  if (pages.length === 0) return `${listName(list)}: ${list.complete ? 'empty' : 'not read'}`;
  const size = `${counted(items, 'item')} (${figure(deleted)} deleted), ${coverage(list)}`;
  const time = `${counted(pages.length, 'page')}, median ${figure(medianTime(pages))} ms`;
  return `${listName(list)}: ${size}; ${time}`;
}

function findingLines(finding: Finding, paint: Paint): string[] {
  const { id, severity, title, count, specification, advice } = finding;
  const times = count > 1 ? `, ${figure(count)} times` : '';
  const examples = finding.examples.slice(0, EXAMPLES);
  return [
    `${paint(severity, severity)} ${paint('bold', title)} [${id}${times}]`,
    ...examples.flatMap(({ request, detail }, index) => [
      `  - ${detail}`,
      // Examples from one page share their request.
      ...(examples[index + 1]?.request === request
        ? []
        : [`    ${paint('dim', requestLine(request))}`]),
    ]),
    `  Rule: OAI-PMH 2.0, section ${specification.section}, ${specification.heading}`,
    `  To do: ${advice}`,
  ];
}
