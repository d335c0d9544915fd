import { counted, figure } from '../../src/lib/counts.js';
import { escapeAttribute as escape } from '../../src/lib/xml/escape.js';
import type { Finding, SentRequest } from './findings.js';
import { pageTimePlot } from './plot.js';
import {
  coverage,
  effort,
  listName,
  medianTime,
  repositoryFacts,
  tally,
  verdict,
  type ListSummary,
  type Report,
} from './report.js';
import { STYLE } from './style.js';

const each = <T>(values: readonly T[], render: (value: T, index: number) => string): string =>
  values.map(render).join('\n');

/** One page that needs no other file, runs no script and loads nothing. */
export function htmlReport(report: Report): string {
  const { repository, findings, lists } = report;
  const name = escape(repository?.name || new URL(report.url).host);
  const facts = each(
    repository ? repositoryFacts(repository) : [],
    ([label, value]) => `<div><dt>${label}</dt><dd>${escape(value)}</dd></div>`,
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${name}: OAI-PMH check</title>
<style>${STYLE}</style>
<header>
<p class="soft">OAI-PMH check, ${report.started.slice(0, 16).replace('T', ' ')} UTC</p>
<h1>${name}</h1>
<p><a href="${escape(report.url)}">${escape(report.url)}</a></p>
</header>
<main>
<section class="card verdict ${report.errors > 0 ? 'error' : 'pass'}">
<p><strong>${verdict(report)}</strong> ${tally(report)}</p>
${findings.length > 0 ? `<ul>${each(findings, indexEntry)}</ul>` : ''}
</section>
${facts && `<h2>Repository</h2><dl class="card facts">${facts}</dl>`}
${lists.length > 0 ? `<h2>Lists read</h2>${listTable(lists)}` : ''}
${plotSection(lists.slice(0, 2).filter(({ pages }) => pages.length > 0))}
${findings.length > 0 ? `<h2>Findings</h2>${each(findings, findingCard)}` : ''}
</main>
<footer>Made by <code>sheaf check</code> with ${effort(report)}.</footer>
</html>
`;
}

const badge = ({ severity }: Finding): string =>
  `<span class="severity ${severity}">${severity}</span>`;

function indexEntry(finding: Finding): string {
  const { id, title, count } = finding;
  const times = `<span class="soft">${figure(count)}×</span>`;
  return `<li>${badge(finding)} <a href="#${id}">${escape(title)}</a> ${times}</li>`;
}

function findingCard(finding: Finding): string {
  const { id, severity, title, count, examples, specification, advice } = finding;
  const shown = count > examples.length ? `, ${examples.length} shown` : '';
  const groups = [...new Set(examples.map(({ request }) => request))].map((request) => {
    const own = examples.filter((example) => example.request === request);
    return `<li>${each(own, ({ detail }) => `<p>${escape(detail)}</p>`)}${requestLink(request)}</li>`;
  });
  const rule = `OAI-PMH 2.0, section ${specification.section}, ${specification.heading}`;
  return `<article class="card ${severity}" id="${id}">
<p class="soft">${badge(finding)} · <code>${id}</code> · ${counted(count, 'time')}${shown}</p>
<h3>${escape(title)}</h3>
<ul>${groups.join('\n')}</ul>
<dl><dt>To do</dt><dd>${escape(advice)}</dd>
<dt>Rule</dt><dd><a href="${specification.url}">${rule}</a></dd></dl>
</article>`;
}

function requestLink({ method, url }: SentRequest): string {
  const shown = escape(url);
  return `<code>${method} ${method === 'GET' ? `<a href="${shown}">${shown}</a>` : shown}</code>`;
}

function listTable(lists: readonly ListSummary[]): string {
  const headings = ['List', 'Read', 'Items', 'Deleted', 'Pages', 'Median page'];
  const rows = each(lists, (list) => {
    const { items, deleted, pages } = list;
    const time = pages.length > 0 ? `${figure(medianTime(pages))} ms` : '–';
    const counts = [items, deleted, pages.length].map(figure);
    const cells = [listName(list), coverage(list), ...counts, time];
    return `<tr>${each(cells, (cell) => `<td>${escape(cell)}</td>`)}</tr>`;
  });
  return `<div class="card scroll" tabindex="0"><table>
<tr>${each(headings, (heading) => `<th scope="col">${heading}</th>`)}</tr>
${rows}
</table></div>`;
}

function plotSection(lists: readonly ListSummary[]): string {
  if (lists.length === 0) return '';
  const legend = each(lists, (list, n) => `<b class="series-${n}">${escape(listName(list))}</b>`);
  return `<h2>Page time by depth</h2>
<figure class="card"><figcaption>${legend}</figcaption>
<div class="plot">${pageTimePlot(lists)}</div>
<p class="soft axis">Items read</p></figure>`;
}
