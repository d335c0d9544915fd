// It rewrites only the match keys whose spelling changes, such as that of `DOI: 10.1/x`. It touches
// no record, and so moves no datestamp. `sheaf restore` does the same to an older backup.

export { normaliseKeys as up } from '../match-keys.js';
export { down } from './0001-first.js';
