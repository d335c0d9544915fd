/** The HTML report's style sheet, which travels inside it. */
export const STYLE = `
:root { color-scheme: light dark; --paper: #f7f6f2; --card: #fff; --ink: #1e2329; --soft: #5b6470;
  --line: #e0ded6; --link: #1d5a96; --error: #b3261e; --warning: #8f5b00; --note: #3d6283;
  --pass: #1c6e3d; --second: #b5651d; }
@media (prefers-color-scheme: dark) {
  :root { --paper: #15181c; --card: #1e2227; --ink: #e7e9ec; --soft: #a0a8b3; --line: #333941;
    --link: #86b9ee; --error: #ff8f86; --warning: #e8b75a; --note: #9dbbd6; --pass: #74d099;
    --second: #e3a062; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 2.5rem 1rem; max-width: 60rem; background: var(--paper);
  color: var(--ink); font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: .1rem 0; font: 600 clamp(1.5rem, 5vw, 2.2rem)/1.2 Georgia, serif; }
h2 { margin: 2.5rem 0 .75rem; font: 600 1.3rem Georgia, serif; }
h3 { margin: .2rem 0 .6rem; font-size: 1.05rem; }
p { margin: 0; }
a { color: var(--link); text-underline-offset: .15em; }
code { font: .8rem/1.45 ui-monospace, monospace; }
dt, th, footer, figcaption, .soft { color: var(--soft); font-size: .85rem; font-weight: 400; }
dd { margin: 0; }
footer { margin-top: 2.5rem; }
.error { --tone: var(--error); } .warning { --tone: var(--warning); }
.note { --tone: var(--note); } .pass { --tone: var(--pass); }
.card { margin: .75rem 0; padding: 1rem 1.25rem; border: 1px solid var(--line); border-radius: 8px;
  background: var(--card); break-inside: avoid; }
.verdict, article.card { border-left: 4px solid var(--tone); }
.verdict { margin-top: 1.5rem; }
.verdict > p > strong { margin-right: .6rem; color: var(--tone); font-size: 1.5rem; }
.verdict ul { margin: .75rem 0 0; padding: .6rem 0 0; border-top: 1px solid var(--line); }
.verdict li { display: grid; grid-template-columns: 5.2rem 1fr auto; gap: .5rem; padding: .15rem 0;
  align-items: baseline; }
.verdict a { color: inherit; text-decoration-color: var(--line); }
.severity { color: var(--tone); font-size: .72rem; font-weight: 700; letter-spacing: .06em;
  text-transform: uppercase; }
.facts { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: .75rem; }
article ul { margin: 0 0 .75rem; padding: 0; list-style: none; }
article li { margin: .3rem 0; padding: .5rem .75rem; border-radius: 5px; background: var(--paper);
  font-size: .92rem; }
article dl { display: grid; grid-template-columns: 3.2rem 1fr; gap: .2rem .5rem; margin: 0;
  align-items: baseline; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .35rem 0 .35rem 1rem; text-align: right; white-space: nowrap; }
td { border-top: 1px solid var(--line); font-size: .92rem; }
tr > :first-child { padding-left: 0; } tr > :nth-child(-n + 2) { text-align: left; }
figcaption { display: flex; flex-wrap: wrap; gap: 0 1.25rem; }
figcaption b { font-weight: 400; } figcaption b::before { content: '● '; color: var(--tone); }
.plot { padding: 1.25rem .75rem 1.75rem 3.6rem; }
.axis { text-align: center; }
svg { display: block; overflow: visible; }
svg text { fill: var(--soft); font-size: 12px; } .y { text-anchor: end; } .x { text-anchor: middle; }
.grid { stroke: var(--line); }
.series-0 { --tone: var(--link); } .series-1 { --tone: var(--second); }
polyline { fill: none; stroke: var(--tone); stroke-width: 2; stroke-linejoin: round;
  vector-effect: non-scaling-stroke; }
.series-1 polyline { stroke-dasharray: 5 3; }
circle { fill: var(--tone); stroke: var(--card); }
`;
