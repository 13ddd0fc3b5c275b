package dev.dagspan.worker;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * A command with all the processes that it starts. Descendants are found everywhere. On Linux so
 * are orphans: by the command's session, or by a variable that they inherited.
 */
final class ProcessTree {
  /** Its value is different for each attempt. */
  static final String MARKER = "DAGSPAN_OUTPUT";

  private static final Duration TERMINATION_TIME = Duration.ofSeconds(3);
  private static final Duration KILL_TIME = Duration.ofSeconds(2);
  private static final Path PROC = Path.of("/proc");

  // Positions in /proc/PID/stat, counted from the field after the command's name.
  private static final int STATE = 0;
  private static final int SESSION = 3;
  private static final int START_TIME = 19;

  private static final Optional<String> SETSID =
      Stream.of("/usr/bin/setsid", "/bin/setsid")
          .filter(path -> Files.isExecutable(Path.of(path)))
          .findFirst();

  /** Sets the variables that came as files. The dot keeps a value's trailing newlines. */
  private static final String LOAD_VARIABLES =
      """
      for dagspan_file in "$1"/DAGSPAN_*; do
        [ -f "$dagspan_file" ] || continue
        dagspan_value=$(cat "$dagspan_file"; echo .)
        export "${dagspan_file##*/}=${dagspan_value%.}"
      done
      """;

  private static final String RUN = "exec /bin/sh -c \"$DAGSPAN_COMMAND\" sh </dev/null";

  /**
   * A guard waits on the pipe from the worker. If the worker dies, the pipe closes, and the guard
   * kills the process group. When the command ends, what it left in the background is ended too.
   */
  private static final String RUN_GUARDED =
      """
      exec 3<&0 </dev/null
      (read -r _ <&3 || { rm -rf "$1"; kill -s KILL 0; }) >/dev/null 2>&1 &
      trap : TERM
      /bin/sh -c "$DAGSPAN_COMMAND" sh 3<&-
      dagspan_exit=$?
      exec 2>/dev/null
      kill -s KILL $!
      wait
      kill -s TERM 0
      exit $dagspan_exit
      """;

  private final Process root;
  private final String marker;
  private final long startTime;
  private final Set<ProcessHandle> members = new LinkedHashSet<>();

  private ProcessTree(Process root, String marker) {
    this.root = root;
    this.marker = marker;
    this.startTime = stat(root.pid()).map(ProcessTree::startTime).orElse(Long.MAX_VALUE);
  }

  /** What runs {@code $DAGSPAN_COMMAND}, in a session of its own where the system can. */
  static ProcessBuilder launcher(Path files) {
    String folder = files.toString();
    return SETSID.isPresent()
        ? new ProcessBuilder(
            SETSID.get(), "/bin/sh", "-c", LOAD_VARIABLES + RUN_GUARDED, "sh", folder)
        : new ProcessBuilder("/bin/sh", "-c", LOAD_VARIABLES + RUN, "sh", folder);
  }

  static ProcessTree start(ProcessBuilder launcher, CommandFiles files) throws IOException {
    return new ProcessTree(launcher.start(), MARKER + "=" + files.output() + "\0");
  }

  Process root() {
    return root;
  }

  /** Asks every process to end, and kills those that have not after a few seconds. */
  void kill() {
    dismissGuard();
    findMembers();
    members.forEach(ProcessHandle::destroy);
    long start = System.nanoTime();
    while (findMembers()) {
      Duration waited = Duration.ofNanos(System.nanoTime() - start);
      if (waited.compareTo(TERMINATION_TIME.plus(KILL_TIME)) > 0) {
        return;
      }
      if (waited.compareTo(TERMINATION_TIME) > 0) {
        members.forEach(ProcessHandle::destroyForcibly);
      }
      LockSupport.parkNanos(Math.min(200_000_000, 5_000_000 + waited.toNanos() / 4));
    }
  }

  /** Java closes the pipe when the root ends, and the guard would then cut the others short. */
  private void dismissGuard() {
    try {
      OutputStream pipe = root.getOutputStream();
      pipe.write('\n');
      pipe.flush();
    } catch (IOException guardIsGone) {
      // Then there is nobody to dismiss.
    }
  }

  /** Brings the members up to date, and tells whether any is left. */
  private boolean findMembers() {
    members.add(root.toHandle());
    ProcessHandle.allProcesses().filter(this::isOrphan).forEach(members::add);
    if (root.isAlive()) {
      root.descendants().forEach(members::add);
    }
    members.removeIf(member -> !member.isAlive() || isZombie(member));
    return !members.isEmpty();
  }

  private boolean isOrphan(ProcessHandle process) {
    return stat(process.pid())
        .filter(stat -> startTime(stat) >= startTime)
        .filter(
            stat ->
                stat[SESSION].equals(String.valueOf(root.pid()))
                    || read(process.pid(), "environ").contains(marker))
        .isPresent();
  }

  /** Where no init process reaps orphans, a dead one stays in the table. */
  private static boolean isZombie(ProcessHandle process) {
    return stat(process.pid()).filter(stat -> stat[STATE].equals("Z")).isPresent();
  }

  private static long startTime(String[] stat) {
    return Long.parseLong(stat[START_TIME]);
  }

  private static Optional<String[]> stat(long pid) {
    String stat = read(pid, "stat");
    String[] fields = stat.substring(stat.lastIndexOf(')') + 1).strip().split(" ", -1);
    return fields.length > START_TIME ? Optional.of(fields) : Optional.empty();
  }

  private static String read(long pid, String file) {
    try {
      return new String(Files.readAllBytes(PROC.resolve(pid + "/" + file)), ISO_8859_1);
    } catch (IOException goneOrNotOurs) {
      return "";
    }
  }
}
