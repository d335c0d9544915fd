import { z } from 'zod';
import { MODES } from '../../model/changes.js';
import { TASK_STATUSES } from '../../storage/tasks.js';
import { ORIGINAL } from './original-json.js';

export const TIME = z.string().meta({ format: 'date-time' });

export const COUNTS = z.object({
  created: z.int(),
  updated: z.int(),
  unchanged: z.int(),
  deleted: z.int(),
  held: z.int(),
  rejected: z.int(),
});

export const PROBLEM = z
  .object({
    severity: z.enum(['error', 'warning']),
    message: z.string(),
    file: z.string().optional(),
    line: z.int().optional(),
    identifier: z.string().optional().describe('Of a harvested record.'),
    review: z.int().optional().describe('The review entry where it waits.'),
  })
  .meta({ id: 'Problem' });

const REMAINING_OBJECT = z.object({
  id: z.int(),
  name: z.string(),
  isPublic: z.boolean().describe('False when it is hidden.'),
  records: z.array(z.int()).describe('The live records that use it.'),
  objects: z.array(z.int()).describe('The objects that it is a part of, or was extracted from.'),
});

export const REPORT = COUNTS.extend({
  problems: z.array(PROBLEM),
  withdrawn: z
    .array(z.int())
    .optional()
    .describe('Of a deletion: the objects that went with the record.'),
  remaining: z
    .array(REMAINING_OBJECT)
    .optional()
    .describe("Of a deletion: the record's objects that stay."),
}).meta({ id: 'Report' });

export const TASK = z
  .object({
    id: z.int(),
    kind: z.string(),
    label: z.string(),
    status: z.enum(TASK_STATUSES),
    error: z.string().nullable(),
    created: TIME,
    started: TIME.nullable(),
    finished: TIME.nullable(),
    notBefore: TIME.nullable().describe('When a task that was put off will be tried again.'),
    report: REPORT.nullable().describe(
      'What an upload, harvest or reconversion has stored so far.',
    ),
    progress: z
      .object({ done: z.int(), total: z.int() })
      .nullable()
      .describe("How many of its source's items a reconversion has been through."),
    url: z.string().describe('Where to poll it.'),
  })
  .meta({ id: 'Task' });

export const REVIEW_ENTRY = z
  .object({
    id: z.int(),
    cause: z.enum(['held', 'refused', 'stale']),
    reason: z.string(),
    input: z.string().describe('The file or source that it came from.'),
    line: z.int().nullable(),
    title: z.string().nullable(),
    created: TIME,
  })
  .meta({ id: 'ReviewEntry' });

export const REVIEW_DETAIL = REVIEW_ENTRY.extend({
  mode: z.enum(MODES),
  obstacle: z.string().nullable().describe('Why it cannot be accepted now.'),
  differences: z
    .array(
      z.object({
        subject: z.string(),
        action: z.enum(['create', 'update', 'remove']),
        removed: z.array(z.string()),
        added: z.array(z.string()),
      }),
    )
    .describe('What accepting it would change now.'),
  originals: z.array(ORIGINAL).describe('Of a harvested entry: what its source sent.'),
  retry: z
    .string()
    .nullable()
    .describe('Of a record that could not be converted: the command that tries again.'),
}).meta({ id: 'ReviewDetail' });
