import { LIST_RULES } from './rules/lists.js';
import { RECORD_RULES } from './rules/records.js';
import { REPOSITORY_RULES } from './rules/repository.js';
import { RESPONSE_RULES } from './rules/responses.js';
import type { Rule, Severity } from './rules/rule.js';

/** Every finding there is, by its stable id. */
export const RULES = { ...RESPONSE_RULES, ...REPOSITORY_RULES, ...RECORD_RULES, ...LIST_RULES };

export type FindingId = keyof typeof RULES;

export interface SentRequest {
  method: 'GET' | 'POST';
  /** With the arguments as its query, also where they were sent as a body. */
  url: string;
}

interface Example {
  request: SentRequest;
  detail: string;
}

export interface Finding extends Rule {
  id: FindingId;
  count: number;
  examples: Example[];
}

const SEVERITIES: readonly Severity[] = ['error', 'warning', 'note'];
const EXAMPLES = 5;
const TEXT_LENGTH = 400;

/** Cuts a server's text, and escapes characters that could control a terminal or reorder a line. */
export function printable(text: string, length = TEXT_LENGTH): string {
  return (text.length > length ? `${text.slice(0, length)}…` : text)
    .replace(/[\t\r\n]+/g, ' ')
    .replace(
      /[\p{Cc}\p{Cs}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
}

type Add = (id: FindingId, request: SentRequest, detail: string) => void;

export interface Findings {
  add: Add;
  /** For a fault that a change in the repository could also explain. */
  suspect: Add;
  /** Most severe first. If the repository changed, suspected findings are one severity lower. */
  list(changed: boolean): Finding[];
}

export function createFindings(): Findings {
  const found = new Map<FindingId, Finding>();
  const certain = new Set<FindingId>();
  const suspect: Add = (id, request, text) => {
    const finding = found.get(id) ?? { id, ...RULES[id], count: 0, examples: [] };
    found.set(id, finding);
    finding.count += 1;
    if (finding.examples.length === EXAMPLES) return;
    const detail = printable(text);
    if (!finding.examples.some((example) => example.detail === detail))
      finding.examples.push({ request, detail });
  };
  const lowered = (finding: Finding): Finding => ({
    ...finding,
    severity: finding.severity === 'error' ? 'warning' : 'note',
  });
  return {
    suspect,
    add(id, request, detail) {
      certain.add(id);
      suspect(id, request, detail);
    },
    list: (changed) =>
      [...found.values()]
        .map((finding) => (changed && !certain.has(finding.id) ? lowered(finding) : finding))
        .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity)),
  };
}
