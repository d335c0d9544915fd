// Keeps the part of a page that is marked data-live="SECONDS" up to date. The page works without it.

/* global document, DOMParser, fetch, location, setTimeout */

const LIVE = '[data-live]';

async function refresh(part) {
  const response = await fetch(location.href);
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  const fresh = page.querySelector(LIVE);
  // The task has ended, or the session has.
  if (response.ok && !fresh) return location.reload();
  if (!fresh || fresh.innerHTML === part.innerHTML) return;
  const controls = () => [...part.querySelectorAll('a, button')];
  const target = (control) => control?.href ?? control?.form.action;
  const focused = target(controls().find((control) => control === document.activeElement));
  part.replaceChildren(...fresh.childNodes);
  controls()
    .find((control) => target(control) === focused)
    ?.focus();
}

const part = document.querySelector(LIVE);
while (part) {
  await new Promise((resolve) => setTimeout(resolve, part.dataset.live * 1000));
  // A server that is restarting will answer a later turn.
  if (!document.hidden) await refresh(part).catch(() => {});
}
