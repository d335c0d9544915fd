const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** Safe between tags and in a quoted attribute. What is absent is written as nothing. */
export function escapeHtml(value: unknown): string {
  return String(value ?? '').replace(/[&<>"']/g, (character) => ESCAPES[character] ?? '');
}

/** JSON that cannot end the `script` element around it. */
export function scriptJson(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}

/** An address from the data as one that is safe to link to, which `javascript:` is not. */
export function outsideUrl(text: string | undefined): string | undefined {
  const url = /^\s*(https?|ftp):\/\//i.test(text ?? '') ? URL.parse(text ?? '') : null;
  return url?.href;
}
