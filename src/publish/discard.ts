const { port1: nowhere } = new MessageChannel();
nowhere.close();

const WORTH_IT_BYTES = 2 ** 16;

/**
 * Frees a large buffer now, and leaves it empty. Left to V8, every few pages of a list would cost a
 * full garbage collection, which takes longer than they do. Nothing may still be reading it.
 */
export function discard({ buffer, length }: Buffer): void {
  if (length >= WORTH_IT_BYTES && length === buffer.byteLength)
    nowhere.postMessage(null, [buffer as ArrayBuffer]);
}
