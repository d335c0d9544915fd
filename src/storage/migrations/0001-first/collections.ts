export const COLLECTION_TABLES = '';
