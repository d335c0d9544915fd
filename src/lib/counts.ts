export const figure = (count: number): string => Math.round(count).toLocaleString('en-US');

/** `1 page`, `2,000 pages`. */
export const counted = (count: number, noun: string): string =>
  `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
