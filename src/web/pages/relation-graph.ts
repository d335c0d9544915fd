// The geometry of an object among its neighbours. Arrows run left to right on a wide screen, and
// top to bottom on a narrow one.

export interface GraphNode {
  readonly kind: string;
  /** Plain text. */
  readonly title: string;
  /** Absent for the object itself. */
  readonly path?: string;
  /** The type of the relation that joins it to the object. */
  readonly relation?: string;
}

interface Box extends GraphNode {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
  readonly lines: readonly string[];
}

export interface Drawing {
  readonly layout: 'wide' | 'narrow';
  readonly width: number;
  readonly height: number;
  readonly boxes: readonly Box[];
  /** SVG path data, each from an arrow's tail to its head. */
  readonly arrows: readonly string[];
}

const HEIGHT = 70;
/** Above each box, where the relation's type is written. */
const LABEL = 30;
const ROW = HEIGHT + LABEL;
const PADDING = 12;
const CHARACTER_WIDTH = 7.4;

/** SVG text does not wrap by itself. */
function twoLines(title: string, width: number): string[] {
  const room = Math.floor((width - 2 * PADDING) / CHARACTER_WIDTH);
  const letters = [...title.replace(/\s+/g, ' ')];
  if (letters.length <= room) return [letters.join('')];
  const blank = letters.lastIndexOf(' ', room);
  const end = blank > room / 3 ? blank + 1 : room;
  const rest = letters.slice(end);
  const second = rest.length > room ? [...rest.slice(0, room - 1), '…'] : rest;
  return [letters.slice(0, end).join(''), second.join('')];
}

function box(node: GraphNode, x: number, row: number, width: number): Box {
  const lines = twoLines(node.title, width);
  return { ...node, x, y: row * ROW + LABEL, width, height: HEIGHT, lines };
}

const middle = ({ y }: Box): number => y + HEIGHT / 2;

function wide(centre: GraphNode, incoming: GraphNode[], outgoing: GraphNode[]): Drawing {
  const columns = [incoming, [centre], outgoing].filter((nodes) => nodes.length > 0);
  const [total, gap] = [720, columns.length > 2 ? 48 : 120];
  const width = (total - gap * (columns.length - 1)) / columns.length;
  const rows = Math.max(incoming.length, outgoing.length);
  const placed = columns.map((nodes, column) =>
    nodes.map((node, at) =>
      box(node, column * (width + gap), at + (rows - nodes.length) / 2, width),
    ),
  );
  const arrows = placed.flatMap((tails, column) =>
    tails.flatMap((tail) =>
      (placed[column + 1] ?? []).map((head) => {
        const [start, bend] = [tail.x + width, tail.x + width + gap / 2];
        const [from, to] = [middle(tail), middle(head)];
        return `M${start} ${from}C${bend} ${from} ${bend - 10} ${to} ${head.x - 10} ${to}h8`;
      }),
    ),
  );
  return { layout: 'wide', width: total, height: rows * ROW, boxes: placed.flat(), arrows };
}

function narrow(centre: GraphNode, incoming: GraphNode[], outgoing: GraphNode[]): Drawing {
  const [width, indent, spine] = [340, 44, 16];
  const above = incoming.map((node, at) => box(node, indent, at, width - indent));
  const self = box(centre, 0, incoming.length, width);
  const below = outgoing.map((node, at) =>
    box(node, indent, incoming.length + 1 + at, width - indent),
  );
  return {
    layout: 'narrow',
    width,
    height: (above.length + 1 + below.length) * ROW,
    boxes: [...above, self, ...below],
    arrows: [
      ...above.map((tail) => `M${indent} ${middle(tail)}H${spine + 8}q-8 0 -8 8V${self.y - 2}`),
      ...below.map(
        (head) => `M${spine} ${self.y + HEIGHT}V${middle(head) - 8}q0 8 8 8H${indent - 2}`,
      ),
    ],
  };
}

export function drawRelations(
  centre: GraphNode,
  incoming: GraphNode[],
  outgoing: GraphNode[],
): Drawing[] {
  if (incoming.length + outgoing.length === 0) return [];
  return [wide, narrow].map((draw) => draw(centre, incoming, outgoing));
}
