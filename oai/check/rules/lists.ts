import { error, note, warning } from './rule.js';

/** What only shows across pages, or between one list and another. */
export const LIST_RULES = {
  'token-fails': error(
    '3.5',
    'A resumption token did not work',
    'Accept each token that was issued, for tens of minutes at least. The rest of this list cannot be harvested.',
  ),
  'token-not-repeatable': error(
    '3.5.1',
    'A token sent twice gave another answer',
    'Put the position in the token, not in a cursor on the server, so that a harvester can retry a page.',
  ),
  'token-loop': error(
    '3.5',
    'A list does not advance',
    'Make each token lead to the next page, and end the list with an empty one.',
  ),
  'token-end': error(
    '3.5',
    'A split list does not end with an empty token',
    'Put an empty resumptionToken element on the last page, so that it cannot be taken for a cut list.',
  ),
  'token-needless': warning(
    '3.5',
    'An unsplit list has an empty token',
    'Leave resumptionToken out when the list fits one page. The official validator refuses it.',
  ),
  'token-expiry': warning(
    '3.5',
    'A token expires within ten minutes',
    'Keep tokens valid for tens of minutes at least.',
  ),
  cursor: warning(
    '3.5',
    'cursor does not count the items sent before',
    'Count items, not pages, from 0. The official validator refuses a first cursor other than 0.',
  ),
  'empty-page': error(
    '3.6',
    'A list response holds no items',
    'Answer noRecordsMatch for an empty list, and issue a token only when an item follows.',
  ),
  'empty-list': warning(
    '4.5',
    'There is no live record to check',
    'Add a record, or choose another --prefix or --set: the checks that need one were left out.',
  ),
  duplicate: error(
    '3.5',
    'An unchanged record is listed twice',
    'Page on a unique sort key, not on an offset or the datestamp alone. Where records repeat, others are often skipped.',
  ),
  shortfall: warning(
    '3.5',
    'A list is shorter than its completeListSize',
    'Unless the size is an estimate, look for a cap on results, or for records dropped while a page is built.',
  ),
  'missing-record': error(
    '4.5',
    'The complete ListRecords lacks a record',
    'Return every matching record. A full harvest loses these.',
  ),
  'lists-differ': error(
    '4.3',
    'ListIdentifiers disagrees with ListRecords',
    'Answer both verbs from one query, with the same headers.',
  ),
  'outside-window': error(
    '2.7.1',
    'A datestamp is outside the dates asked for',
    'Filter in UTC on the datestamp that is shown, and carry from and until in the token.',
  ),
  'window-misses': error(
    '2.7.1',
    'A record is missing from dates that include it',
    'Make both bounds inclusive, and let a day as until cover that whole UTC day. Incremental harvests lose these.',
  ),
  'outside-set': error(
    '2.7.2',
    "A set's list has a record that is not in the set",
    'Filter by set, carry the set in the token, and show membership in each header.',
  ),
  'set-misses': error(
    '2.7.2',
    "A set's list lacks one of its members",
    'List every item whose header names the set or a set below it.',
  ),
  'slow-depth': warning(
    '3.5',
    'Pages get slower with depth',
    'Continue after a sort key, not an offset, so that the last page costs what the first does.',
  ),
  changed: note(
    '3.5.1',
    'The repository changed during the check',
    'Nothing to mend. Differences that a change can explain were passed over, or reported one severity lower.',
  ),
};
