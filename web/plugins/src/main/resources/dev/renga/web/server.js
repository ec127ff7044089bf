// The tab's requests. Each gives the reply's text, or throws the server's own words.

const TIME_LIMIT_MS = 30_000;

async function ask(name, options = {}) {
  // The origin leaves out a password in the page's address, which fetch would refuse.
  const url = location.origin + new URL(import.meta.url).pathname.replace(/[^/]*$/, '') + name;
  const reply = await fetch(url, { ...options, signal: AbortSignal.timeout(TIME_LIMIT_MS) });
  const text = await reply.text();
  if (!reply.ok) {
    const plain = reply.headers.get('Content-Type')?.startsWith('text/plain');
    throw new Error(plain ? text : `status ${reply.status}`);
  }
  return text;
}

export const state = () => ask('state.json');

export const problems = () => ask('problems.txt');

export const why = (node) => ask(`why.txt?${new URLSearchParams({ node })}`);

export const setEnabled = (driver, enabled) => ask(enabled ? 'enable' : 'disable', {
  method: 'POST',
  headers: { 'X-Renga-Intent': 'change' },
  body: new URLSearchParams({ driver }),
});
