export const HARVEST_TABLES = '';
