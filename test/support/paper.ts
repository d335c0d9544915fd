// Invented data: a paper with a figure, and a review that reuses the figure and adds its data.
// Uploaded first, they are records 1 and 2, with objects 1 (text), 2 (figure) and 3 (data).

export const FIGURE_FILES = {
  'paper.txt': 'An invented paper.',
  'plot.svg':
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><path d="M0 9L9 0"/></svg>',
  'counts.csv': 'time,events\n0,10\n1,5\n',
};

export const PAPER_AND_REVIEW = [
  [
    '035__ $a paper $9 test',
    '245__ $a Decays of an invented particle',
    'FFT__ $a paper.txt $i TMP:paper $v TMP:paper-v',
    'FFT__ $a plot.svg $t Plot $n fig1 $i TMP:plot $w {"figure":{"kind":"plot"},"internal":{"note":"never-served"}}',
    'BRT__ $i TMP:plot $j TMP:paper $w TMP:paper-v $t is extracted from $m {"figure":{"caption":"Events against time"}}',
    'BRT__ $i TMP:plot $j TMP:data $t is_derived_from',
  ],
  [
    '035__ $a review $9 test',
    '245__ $a A review of invented particles',
    'FFT__ $a counts.csv $t Data $i TMP:data',
    'BDR__ $i TMP:plot $n fig7 $t Plot',
  ],
];
