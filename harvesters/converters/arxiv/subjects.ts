const CATEGORIES_BY_SUBJECT = {
  Accelerators: 'physics.acc-ph acc-phys',
  Astrophysics: 'astro-ph physics.space-ph',
  Computing: 'cs physics.comp-ph',
  'Condensed Matter': 'cond-mat',
  'Data Analysis and Statistics': 'physics.data-an',
  'Experiment-HEP': 'hep-ex',
  'Experiment-Nucl': 'nucl-ex',
  'General Physics': 'physics nlin',
  'Gravitation and Cosmology': 'gr-qc',
  Instrumentation: 'physics.ins-det astro-ph.IM',
  Lattice: 'hep-lat',
  'Math and Math Physics':
    'math math-ph nlin.PS nlin.SI alg-geom dg-ga funct-an patt-sol q-alg solv-int',
  Other:
    'physics.bio-ph physics.chem-ph physics.ed-ph physics.hist-ph physics.med-ph physics.pop-ph physics.soc-ph',
  'Phenomenology-HEP': 'hep-ph',
  'Quantum Physics': 'quant-ph',
  'Theory-HEP': 'hep-th',
  'Theory-Nucl': 'nucl-th',
};

const SUBJECTS = new Map(
  Object.entries(CATEGORIES_BY_SUBJECT).flatMap(([subject, categories]) =>
    categories.split(' ').map((category) => [category, subject] as const),
  ),
);

/** INSPIRE's subject for an arXiv category, or else for its archive. */
export function inspireSubject(category: string): string {
  return SUBJECTS.get(category) ?? SUBJECTS.get(category.replace(/\..*/, '')) ?? 'Other';
}
