import type { ServerResponse } from 'node:http';
import { serveOnLoopback } from '../../support/scratch.js';

// A stand-in for arXiv with invented papers: its list in one page, its PDFs and its e-prints.

export const OPEN = 'http://creativecommons.org/licenses/by/4.0/';
export const CLOSED = 'http://arxiv.org/licenses/nonexclusive-distrib/1.0/';

type Answer = string | Buffer | ((response: ServerResponse) => unknown);

export interface Paper {
  licence: string;
  day: number;
  title: string;
  pdf: Answer;
  eprint?: Answer;
  deleted?: boolean;
}

const numberOf = (at: number) => `2001.${String(at + 1).padStart(5, '0')}`;

export const status =
  (code: number, headers = {}) =>
  (response: ServerResponse) =>
    response.writeHead(code, headers).end();

function recordXml({ licence, day, title, deleted }: Paper, at: number) {
  const header = `<identifier>oai:arXiv.org:${numberOf(at)}</identifier><datestamp>2020-01-${10 + day}</datestamp>`;
  if (deleted) return `<record><header status="deleted">${header}</header></record>`;
  return (
    `<record><header>${header}</header><metadata><arXiv xmlns="http://arxiv.org/OAI/arXiv/">` +
    `<id>${numberOf(at)}</id><title>${title}</title><license>${licence}</license></arXiv></metadata></record>`
  );
}

export async function openArxiv(...given: Partial<Paper>[]) {
  const papers = given.map((paper, at): Paper => ({
    licence: OPEN,
    day: 0,
    title: 'A paper',
    pdf: `%PDF-1.4 ${at}`,
    ...paper,
  }));
  const downloads: { path: string; time: number }[] = [];
  const origin = await serveOnLoopback(({ url = '' }, response) => {
    const [, kind, number] = /^\/(pdf|e-print)\/(.*)/.exec(url) ?? [];
    if (kind) {
      downloads.push({ path: url, time: performance.now() });
      const paper = papers.find((_, at) => numberOf(at) === number);
      const answer = (kind === 'pdf' ? paper?.pdf : paper?.eprint) ?? status(404);
      return typeof answer === 'function' ? answer(response) : response.end(answer);
    }
    const verb = /verb=(\w+)/.exec(url)?.[1];
    const body =
      verb === 'Identify'
        ? '<granularity>YYYY-MM-DD</granularity><deletedRecord>persistent</deletedRecord>'
        : papers.map(recordXml).join('');
    response.end(
      `<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2020-01-01T00:00:00Z</responseDate><${verb}>${body}</${verb}></OAI-PMH>`,
    );
  });
  return {
    url: `${origin}/oai`,
    papers,
    downloads,
    /** Changes the first paper, under a new datestamp. */
    revise: (change: Partial<Paper>) =>
      void Object.assign(papers[0], { day: papers[0].day + 1 }, change),
  };
}
