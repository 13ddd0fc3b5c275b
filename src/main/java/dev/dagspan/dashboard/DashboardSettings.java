package dev.dagspan.dashboard;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where the dashboard listens, and who may ask.
 *
 * @param port 0 for any free one
 * @param token demanded of every request but the health check; required beyond loopback
 * @param scheduling whether the scheduler of this process is at work; true if it has none
 */
public record DashboardSettings(
    String address, int port, @Nullable String token, BooleanSupplier scheduling) {

  public static final int DEFAULT_PORT = 8080;
  public static final String LOOPBACK = "127.0.0.1";

  private static final Pattern TOKEN = Pattern.compile("[!-~]{16,1024}");

  /**
   * Checks the settings.
   *
   * @throws IllegalArgumentException with the cause
   */
  public DashboardSettings {
    if (port < 0 || port > 65_535) {
      throw new IllegalArgumentException("the HTTP port " + port + " is not from 0 to 65535");
    }
    if (token != null && !TOKEN.matcher(token).matches()) {
      throw new IllegalArgumentException(
          "the HTTP token must be 16 to 1024 ASCII characters without spaces;"
              + " `openssl rand -hex 16` makes one");
    }
    if (!resolve(address).isLoopbackAddress() && token == null) {
      throw new IllegalArgumentException(
          "listening on "
              + address
              + " needs a token, since whoever reaches the port can submit commands:"
              + " set DAGSPAN_HTTP_TOKEN or --http-token-file");
    }
  }

  public static DashboardSettings loopback(int port) {
    return new DashboardSettings(LOOPBACK, port, null, () -> true);
  }

  public DashboardSettings withScheduling(BooleanSupplier scheduling) {
    return new DashboardSettings(address, port, token, scheduling);
  }

  InetAddress resolved() {
    return resolve(address);
  }

  private static InetAddress resolve(String address) {
    try {
      return InetAddress.getAllByName(address)[0];
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("the HTTP address '" + address + "' is unknown", e);
    }
  }

  /** Leaves the token out, so that it reaches no log. */
  @Override
  public String toString() {
    return address + ":" + port;
  }
}
