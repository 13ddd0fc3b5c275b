package dev.dagspan.cli.host;

import dev.dagspan.cli.UsageException;
import dev.dagspan.protocol.Command;
import dev.dagspan.protocol.Limits;
import dev.dagspan.protocol.Names;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What {@code --pool [NAMESPACE/]NAME=LANES} says. */
record PoolSize(String namespace, String pool, int lanes) {
  /** The lanes of a pool that nobody has sized. */
  static final int DEFAULT_LANES = 4;

  /**
   * @param namespace that of the pools that name none
   */
  static List<PoolSize> parseAll(List<String> options, String namespace) {
    List<PoolSize> sizes = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    for (String option : options) {
      PoolSize size = parse(option, namespace);
      if (!seen.add(size.namespace + "/" + size.pool)) {
        throw mistake(option, "that pool has been sized already");
      }
      sizes.add(size);
    }
    return sizes;
  }

  Command command(Command.When when) {
    return Command.setPool(namespace, pool, lanes, when);
  }

  private static PoolSize parse(String option, String defaultNamespace) {
    int equals = option.indexOf('=');
    if (equals < 0) {
      throw mistake(option, "expected NAME=LANES, as in gpu=2");
    }
    int slash = option.lastIndexOf('/', equals);
    String namespace = slash < 0 ? defaultNamespace : option.substring(0, slash);
    String pool = option.substring(slash + 1, equals);
    String lanes = option.substring(equals + 1);
    requireName(option, "the namespace ", namespace);
    requireName(option, "the pool's name ", pool);
    if (!lanes.matches("[0-9]{1,9}") || Integer.parseInt(lanes) > Limits.LANES) {
      throw mistake(option, "the lanes must be a whole number from 0 to " + Limits.LANES);
    }
    return new PoolSize(namespace, pool, Integer.parseInt(lanes));
  }

  private static void requireName(String option, String what, String name) {
    Names.nameProblem(name)
        .ifPresent(
            problem -> {
              throw mistake(option, what + problem);
            });
  }

  private static UsageException mistake(String option, String cause) {
    return new UsageException("--pool " + option + ": " + cause);
  }
}
