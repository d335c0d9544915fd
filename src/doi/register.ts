import { isDeepStrictEqual } from 'node:util';
import type { DoiAccount } from '../config/doi.js';
import type { Library } from '../core/library.js';
import { creatorsInfo } from '../formats/datacite/write-creators.js';
import { InputError, messageOf, UsageError } from '../lib/errors.js';
import type { Operation } from '../model/changes.js';
import type { Doi } from '../model/graph.js';
import { Graph } from '../storage/graph.js';
import { userAgent } from '../upload/files/download.js';
import { submitOrThrow, type SubmitOptions } from '../upload/pipeline.js';
import { look } from '../views/viewer.js';
import { deposit, Refusal, type Connection } from './datacite.js';
import { planDois, type Plan, type Target } from './plan.js';

export interface DoiResult {
  readonly doi: string;
  readonly objectId: number;
  /** Null for the object as a whole. */
  readonly version: number | null;
  readonly url: string;
  /** The state that DataCite reports, such as `findable`. */
  readonly state: string;
}

const RESERVE_ATTEMPTS = 3;

class ObjectChanged extends InputError {}

export function doiAccount({ config }: Library): DoiAccount {
  if (!config.doi) throw new UsageError('doi is not configured: see docs/citing.md');
  if (!config.baseUrl)
    throw new UsageError('baseUrl is not configured, and a DOI needs the public address');
  return config.doi;
}

export function connect(
  library: Library,
  environment: NodeJS.ProcessEnv,
  signal?: AbortSignal,
): Connection {
  const account = doiAccount(library);
  const password = environment[account.passwordEnv];
  if (!password)
    throw new UsageError(`put DataCite's password in the environment, as ${account.passwordEnv}`);
  return { account, password, signal, userAgent: userAgent(library.config) };
}

export function previewDois(library: Library, target: Target): Promise<Plan> {
  const { prefix } = doiAccount(library);
  return look(library, 'public', (viewer) => planDois(library, viewer, prefix, target));
}

/**
 * Reserves the DOIs that the target lacks, then sends all the object's DOIs to DataCite. A DOI is
 * stored before it is sent, so the next run finishes an interrupted one.
 */
export async function registerDois(
  library: Library,
  connection: Connection,
  target: Target,
): Promise<DoiResult[]> {
  const { objectId } = target;
  const { fresh, steps } = await reserve(library, target);
  const results: DoiResult[] = [];
  for (const { doi, deposit: sent } of steps) {
    try {
      const state = await deposit(connection, sent);
      if (sent.event === 'publish' && state !== 'findable')
        throw new Error(`DataCite left it in the state "${state}"`);
      if (doi.state === 'reserved' && state !== 'draft')
        await write(library, [{ op: 'doi', objectId, doi: { ...doi, state: 'registered' } }]);
      results.push({ doi: doi.doi, objectId, version: doi.version ?? null, url: sent.url, state });
    } catch (error) {
      // A reserved DOI freezes files. If DataCite refused before it accepted any new DOI, as with
      // a mistyped password, release them all.
      const unsent = steps.slice(results.length).map((step) => step.doi);
      const isNoneSent = fresh.length > 0 && fresh.every((one) => unsent.includes(one));
      if (error instanceof Refusal && isNoneSent) {
        const releases = fresh.map((one) => ({ ...doiOperation(objectId, one), release: true }));
        await write(library, releases);
        throw new Error(`object ${objectId} got no new DOI: ${error.message}`, { cause: error });
      }
      const left = doi.state === 'reserved' ? 'stays reserved' : 'was not updated';
      throw new Error(`${doi.doi} ${left}: ${messageOf(error)}. Run the command again.`, {
        cause: error,
      });
    }
  }
  return results;
}

async function reserve(library: Library, target: Target): Promise<Plan> {
  const { objectId: id } = target;
  for (let attempt = 1; ; attempt++) {
    const plan = await previewDois(library, target);
    const operations: Operation[] = plan.fresh.map((doi) => doiOperation(id, doi));
    const info = plan.view && plan.steps.length > 0 ? creatorsInfo(plan.view) : undefined;
    if (info) operations.push({ op: 'info', target: { object: { by: 'id', id } }, info });
    try {
      await write(library, operations, {
        // Another run may have reserved DOIs since this plan was made.
        async first({ sql }) {
          if (plan.fresh.length === 0) return;
          if (isDeepStrictEqual(await new Graph(sql).object(id), plan.object)) return;
          throw new ObjectChanged(`object ${id} keeps changing; try again`);
        },
      });
      return plan;
    } catch (error) {
      if (!(error instanceof ObjectChanged) || attempt === RESERVE_ATTEMPTS) throw error;
    }
  }
}

function doiOperation(objectId: number, doi: Doi): Extract<Operation, { op: 'doi' }> {
  return { op: 'doi', objectId, doi };
}

async function write(
  library: Library,
  operations: readonly Operation[],
  options?: SubmitOptions,
): Promise<void> {
  if (operations.length > 0) await submitOrThrow(library, [{ operations }], {}, options);
}
