import { execFileSync, spawnSync } from 'node:child_process';
import { rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Place } from '../../support/cli.js';
import { needProgram } from '../../support/needs.js';
import { cleanUpLater, scratchFolder } from '../../support/scratch.js';

/** A folder that can be made full or read-only, for the commands and servers that it is told of. */
interface Disk {
  readonly folder: string;
  readonly isMounted: boolean;
  under(place: Place): Place;
  /** Processes that are running already. */
  serves(...pids: number[]): void;
  fill(spare?: number): void;
  free(): void;
  protect(): void;
  unprotect(): void;
}

function mounted(folder: string): Disk {
  cleanUpLater(() => spawnSync('umount', ['-l', folder]));
  const ballast = join(folder, 'ballast');
  return {
    folder,
    isMounted: true,
    under: (place) => place,
    serves() {},
    fill(spare = 0) {
      const { bavail, bsize } = statfsSync(folder);
      writeFileSync(ballast, Buffer.alloc(bavail * bsize - spare));
    },
    free: () => rmSync(ballast),
    protect: () => void execFileSync('mount', ['-o', 'remount,ro', folder]),
    unprotect: () => void execFileSync('mount', ['-o', 'remount,rw', folder]),
  };
}

/** The kernel still refuses the writes: by a limit on the size of a file, and by permissions. */
function limited(test: Mocha.Context, folder: string): Disk {
  const prlimit = needProgram(test, 'prlimit');
  const obeyPermissions =
    process.getuid?.() === 0
      ? [needProgram(test, 'setpriv'), '--bounding-set=-dac_override', '--inh-caps=-dac_override']
      : [];
  const running: number[] = [];
  let option = '--fsize=unlimited:';
  function limit(bytes: number | 'unlimited') {
    option = `--fsize=${bytes}:`;
    for (const pid of running) execFileSync(prlimit, [`--pid=${pid}`, option]);
  }
  const unprotect = () => void execFileSync('chmod', ['-R', 'u+w', folder]);
  cleanUpLater(unprotect);
  return {
    folder,
    isMounted: false,
    under: (place) => ({
      ...place,
      get launcher() {
        return [...obeyPermissions, prlimit, option];
      },
    }),
    serves: (...pids) => void running.push(...pids),
    // The limit holds for each file by itself, and the database, its log and the input share a disk.
    fill: (spare = 0) => limit(Math.floor(spare / 3)),
    free: () => limit('unlimited'),
    protect: () => void execFileSync('chmod', ['-R', 'a-w', folder]),
    unprotect,
  };
}

/** A file system of its own where one may be mounted, which takes more rights than CI often has. */
export function smallDisk(test: Mocha.Context): Disk {
  const folder = scratchFolder();
  const { status } = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=48m', 'tmpfs', folder]);
  return status === 0 ? mounted(folder) : limited(test, folder);
}
