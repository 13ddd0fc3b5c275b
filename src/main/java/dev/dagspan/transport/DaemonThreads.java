package dev.dagspan.transport;

import java.util.concurrent.ThreadFactory;

/** Background threads, which never keep a program from ending. */
public final class DaemonThreads {
  private DaemonThreads() {}

  public static ThreadFactory named(String name) {
    return work -> {
      Thread thread = new Thread(work, name);
      thread.setDaemon(true);
      return thread;
    };
  }
}
