// Preloaded into a command. As the command ends, this writes the URL of every script that it loaded.
process.on('exit', () => {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  const urls = [];
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
  session.post('Debugger.enable');
  session.disconnect();
  process.getBuiltinModule('node:fs').writeFileSync(process.env.SCRIPT_LIST, urls.join('\n'));
});
