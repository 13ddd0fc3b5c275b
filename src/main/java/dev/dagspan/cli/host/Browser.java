package dev.dagspan.cli.host;

import dev.dagspan.cli.Terminal;
import java.io.IOException;
import java.util.Map;

/** Shows a page to someone who sits at a desktop. Anyone else has its address in print. */
final class Browser {
  private Browser() {}

  static void open(String page, Terminal terminal) {
    Map<String, String> environment = terminal.environment();
    boolean isMac = System.getProperty("os.name", "").startsWith("Mac");
    boolean hasDesktop =
        isMac || environment.containsKey("DISPLAY") || environment.containsKey("WAYLAND_DISPLAY");
    if (!hasDesktop || !terminal.errIsTerminal()) {
      return;
    }
    try {
      // In the background of a shell that ends, the browser outlives both this process and Ctrl-C.
      new ProcessBuilder(
              "sh", "-c", "\"$0\" \"$1\" >/dev/null 2>&1 &", isMac ? "open" : "xdg-open", page)
          .start();
    } catch (IOException e) {
      // The address is on the screen.
    }
  }
}
