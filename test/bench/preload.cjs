// Loaded into each measured process: it notes the peak memory, and can set the clock back.

const { PEAK_FOLDER, DAYS_AGO } = process.env;

process.on('exit', () => {
  const bytes = String(process.resourceUsage().maxRSS * 1024);
  process.getBuiltinModule('node:fs').writeFileSync(`${PEAK_FOLDER}/${process.pid}`, bytes);
});

if (DAYS_AGO) {
  const { now } = Date;
  Date.now = () => now() - DAYS_AGO * 86_400_000;
}
