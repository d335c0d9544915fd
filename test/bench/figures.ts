export function percentile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * fraction + 0.5)];
}

const median = (values: number[]) => percentile(values, 0.5);

/** Runs each measurement in turn, `runs` times over, and gives the median of each. */
export async function alternating<Name extends string>(
  runs: number,
  measurements: Record<Name, () => Promise<number>>,
): Promise<Record<Name, number>> {
  const all = Object.entries<() => Promise<number>>(measurements).map(([name, measure]) => ({
    name,
    measure,
    values: [] as number[],
  }));
  for (let run = 0; run < runs; run++)
    for (const { measure, values } of all) values.push(await measure());
  return Object.fromEntries(all.map(({ name, values }) => [name, median(values)])) as never;
}

export const shown = (value: number) => value.toLocaleString('en', { maximumSignificantDigits: 3 });

type Target = { atLeast: number } | { atMost: number };

function verdict(value: number, target?: Target): string {
  if (!target) return '';
  const isMet = 'atLeast' in target ? value >= target.atLeast : value <= target.atMost;
  const bound = 'atLeast' in target ? `>= ${target.atLeast}` : `<= ${target.atMost}`;
  return `target ${bound}: ${isMet ? 'met' : 'MISSED'}`;
}

function printRow(name: string, result: string, beside: string, judged: string) {
  console.log(`${name.padEnd(38)}${result.padEnd(20)}${beside.padEnd(46)}${judged}`.trimEnd());
}

export function printFigure(name: string, value: number, unit: string, target?: Target) {
  printRow(name, `${shown(value)} ${unit}`, '', verdict(value, target));
}

/** The target is for the ratio. */
export function printRatio(
  name: string,
  value: number,
  unit: string,
  [baselineName, baseline]: [string, number],
  target?: Target,
) {
  const ratio = value / baseline;
  const beside = `${shown(ratio)} x ${baselineName} (${shown(baseline)})`;
  printRow(name, `${shown(value)} ${unit}`, beside, verdict(ratio, target));
}
