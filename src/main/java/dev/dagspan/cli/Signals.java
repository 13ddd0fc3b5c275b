package dev.dagspan.cli;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationTargetException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * Turns the signals that ask a process to stop into a future. A shutdown hook would not do: it can
 * neither choose the exit code nor see a second Ctrl-C.
 */
final class Signals {
  private static final int EXIT_CODE_BASE = 128;
  private static final CompletableFuture<Integer> STOP = new CompletableFuture<>();

  /**
   * A wrapper such as timeout passes on a signal that the process has already got with its group.
   */
  private static final Duration ECHO = Duration.ofMillis(500);

  private static long firstAtNanos;

  private Signals() {}

  static CompletableFuture<Integer> intercept() {
    handle("HUP", 1);
    handle("INT", 2);
    handle("TERM", 15);
    return STOP;
  }

  static void received(int number) {
    if (isRepeated(number)) {
      System.exit(EXIT_CODE_BASE + number);
    }
  }

  private static synchronized boolean isRepeated(int number) {
    if (!STOP.isDone()) {
      firstAtNanos = System.nanoTime();
      STOP.complete(EXIT_CODE_BASE + number);
      return false;
    }
    return System.nanoTime() - firstAtNanos > ECHO.toNanos();
  }

  // The JDK exports sun.misc.Signal for this use, but naming it draws a warning that cannot be
  // suppressed.
  private static void handle(String name, int number) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      MethodHandle received =
          MethodHandles.lookup()
              .findStatic(Signals.class, "received", MethodType.methodType(void.class, int.class));
      MethodHandle action =
          MethodHandles.dropArguments(
              MethodHandles.insertArguments(received, 0, number), 0, signal);
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              MethodHandleProxies.asInterfaceInstance(handler, action));
    } catch (InvocationTargetException e) {
      // The platform lacks this signal, or the JVM was told to leave it alone.
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this Java runtime lacks the module jdk.unsupported", e);
    }
  }
}
