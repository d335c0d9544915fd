const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** Safe between tags and in a quoted attribute. `null` and `undefined` give the empty string. */
export function escapeHtml(value: unknown): string {
  return String(value ?? '').replace(/[&<>"']/g, (character) => ESCAPES[character] ?? '');
}

/** JSON that cannot end the `script` element around it. */
export function scriptJson(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}

/** The URL if it is safe to link to: http, https or ftp, and so never `javascript:`. */
export function safeUrl(text: string | undefined): string | undefined {
  const url = /^\s*(https?|ftp):\/\//i.test(text ?? '') ? URL.parse(text ?? '') : null;
  return url?.href;
}
