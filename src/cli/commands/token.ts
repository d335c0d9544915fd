import { InvalidArgumentError, type Command } from 'commander';
import { NotFoundError } from '../../lib/errors.js';
import { utcTime } from '../../lib/time.js';
import {
  createToken,
  listTokens,
  revokeToken,
  SCOPES,
  type Scope,
  type Token,
} from '../../storage/tokens.js';
import { numberArgument, withLibrary } from '../context.js';
import { printResult, table } from '../output.js';

function scopesOption(text: string, earlier: Scope[] = []): Scope[] {
  const scopes = text.split(',').map((word) => SCOPES.find((scope) => scope === word.trim()));
  if (scopes.every((scope) => scope !== undefined)) return [...earlier, ...scopes];
  throw new InvalidArgumentError(`The scopes are ${SCOPES.join(', ')}.`);
}

function tokenJson({ id, name, scopes, created, revoked }: Token): object {
  return { id, name, scopes, created: utcTime(created), revoked: utcTime(revoked) };
}

function tokenLines(tokens: readonly Token[]): string[] {
  if (tokens.length === 0) return ['There are no tokens, so nothing can be written over HTTP.'];
  return table([
    ['ID', 'NAME', 'SCOPES', 'CREATED', 'REVOKED'],
    ...tokens.map(({ id, name, scopes, created, revoked }) => [
      id,
      name,
      scopes.join(','),
      utcTime(created),
      utcTime(revoked),
    ]),
  ]);
}

export default function define(command: Command): void {
  command.description('create, list and revoke the bearer tokens of the HTTP API');
  command
    .command('list', { isDefault: true })
    .description('list the tokens, without their secrets')
    .action(() =>
      withLibrary(command, async ({ database }) => {
        const tokens = await listTokens(database.sql);
        printResult(command, { tokens: tokens.map(tokenJson) }, tokenLines(tokens));
      }),
    );
  command
    .command('create')
    .description('make a token and print its secret, which is never shown again')
    .argument('<name>', 'who or what will use it')
    .requiredOption('--scope <scopes>', `of ${SCOPES.join(', ')}; with commas`, scopesOption)
    .action((name: string, { scope }: { scope: Scope[] }) =>
      withLibrary(command, async ({ database, clock }) => {
        const token = await database.write(({ sql }) => createToken(sql, name, scope, clock()));
        process.stderr.write(`Token ${token.id} is made. Keep it now: only its hash is stored.\n`);
        printResult(command, { ...tokenJson(token), token: token.secret }, [token.secret]);
      }),
    );
  command
    .command('revoke')
    .description('end a token at once, in running servers too')
    .argument('<id>', 'its number in the list', numberArgument)
    .action((id: number) =>
      withLibrary(command, async ({ database, clock }) => {
        const token = await database.write(({ sql }) => revokeToken(sql, id, clock()));
        if (!token) throw new NotFoundError(`there is no token ${id}`);
        printResult(command, tokenJson(token), [`Token ${id} (${token.name}) is revoked.`]);
      }),
    );
}
