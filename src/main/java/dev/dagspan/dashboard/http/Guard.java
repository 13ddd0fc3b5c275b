package dev.dagspan.dashboard.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dagspan.dashboard.http.ApiException.Code;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import java.net.URLDecoder;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Decides who may ask: no page of another site, and with a token, only those who have it. */
final class Guard {
  static final String HEALTH_PATH = "/healthz";

  private static final Pattern LOOPBACK_HOST =
      Pattern.compile(
          "([a-z0-9.-]+\\.)?localhost\\.?|127(\\.[0-9]{1,3}){3}|\\[(::1|0:0:0:0:0:0:0:1)]");
  private static final String BEARER = "Bearer ";
  private static final String FORM_FIELD = "token=";
  private static final int FORM_BYTES = 4_096;

  private final String address;
  private final @Nullable String token;
  private final String session;
  private final String cookieName;
  private final Pages pages;

  Guard(String address, @Nullable String token, Pages pages) {
    this.address = address;
    this.token = token;
    this.pages = pages;
    this.session = HexFormat.of().formatHex(Pages.sha256("dagspan session " + token));
    // Cookies ignore ports, so dashboards that share a host need cookies of different names.
    this.cookieName = "dagspan-" + HexFormat.of().formatHex(Pages.sha256(session), 0, 2);
  }

  void check(Context request) {
    String host = String.valueOf(request.header("Host")).toLowerCase(Locale.ROOT);
    if (token == null) {
      requireLoopbackName(host);
    }
    requireSameOrigin(request, host);
    if (token != null && !request.path().equals(HEALTH_PATH) && !isSignedIn(request, token)) {
      challenge(request, token);
    }
  }

  /** Another site can point a name of its own at loopback. With a token, it gains nothing by it. */
  private void requireLoopbackName(String host) {
    String name = host.replaceFirst(":[0-9]*$", "");
    if (!LOOPBACK_HOST.matcher(name).matches() && !name.equalsIgnoreCase(address)) {
      throw new ApiException(
          Code.FORBIDDEN, "without a token, the Host header must name a loopback address");
    }
  }

  private static void requireSameOrigin(Context request, String host) {
    String origin = request.header("Origin");
    boolean isForeign =
        origin != null
            && !origin.equalsIgnoreCase("http://" + host)
            && !origin.equalsIgnoreCase("https://" + host);
    String site = request.header("Sec-Fetch-Site");
    boolean isFromElsewhere = site != null && !site.equals("same-origin") && !site.equals("none");
    boolean followsLink =
        request.method().equals(HandlerType.GET)
            && "document".equals(request.header("Sec-Fetch-Dest"));
    if (isForeign || (isFromElsewhere && !followsLink)) {
      throw new ApiException(Code.FORBIDDEN, "requests from the pages of other sites are refused");
    }
  }

  private boolean isSignedIn(Context request, String token) {
    String header = request.header("Authorization");
    if (header != null && header.regionMatches(true, 0, BEARER, 0, BEARER.length())) {
      return matches(header.substring(BEARER.length()).strip(), token);
    }
    return matches(request.cookie(cookieName), session);
  }

  /** A page answers with a form that posts to the page's own address, so shared links work. */
  private void challenge(Context request, String token) {
    request.header("WWW-Authenticate", "Bearer realm=\"dagspan\"");
    if (!Pages.isPage(request.path())) {
      throw new ApiException(
          Code.UNAUTHORIZED, "send the server's token as 'Authorization: Bearer TOKEN'");
    }
    boolean isAttempt = request.method().equals(HandlerType.POST);
    if (isAttempt && matches(tokenInForm(request), token)) {
      String origin = String.valueOf(request.header("Origin"));
      String secure = origin.startsWith("https:") ? "; Secure" : "";
      String query = request.queryString() == null ? "" : "?" + request.queryString();
      request
          .status(303)
          .header("Location", request.path() + query)
          .header(
              "Set-Cookie",
              cookieName + "=" + session + "; Path=/; HttpOnly; SameSite=Lax" + secure);
    } else {
      pages.signIn(request.status(Code.UNAUTHORIZED.status), isAttempt);
    }
    request.skipRemainingHandlers();
  }

  private static @Nullable String tokenInForm(Context request) {
    String form = new String(Requests.body(request, FORM_BYTES), UTF_8);
    try {
      return form.startsWith(FORM_FIELD)
          ? URLDecoder.decode(form.substring(FORM_FIELD.length()), UTF_8).strip()
          : null;
    } catch (IllegalArgumentException e) {
      return null;
    }
  }

  /** Compares digests, so that the time taken tells nothing of the secret. */
  private static boolean matches(@Nullable String offered, String secret) {
    return offered != null && MessageDigest.isEqual(Pages.sha256(offered), Pages.sha256(secret));
  }
}
