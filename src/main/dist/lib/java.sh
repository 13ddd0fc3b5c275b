# shellcheck shell=sh
# What the launchers need to know of Java. They define fail and, for the last two, home.
# shellcheck disable=SC2034,SC2154

# Sets java.
find_java() {
  if [ -n "${JAVA_HOME:-}" ]; then
    java=$JAVA_HOME/bin/java
    [ -x "$java" ] || fail "JAVA_HOME is $JAVA_HOME, which holds no bin/java."
  else
    java=$(command -v java) ||
      fail "Java 17 or later is needed, and there is no java on the PATH. Install it, or set JAVA_HOME."
  fi
}

# Sets java_version.
find_java_version() {
  java_version=$("$java" -version 2>&1 | sed -n 's/^[^ ]* version "\(1\.\)\{0,1\}\([0-9]*\).*/\2/p')
  [ -n "$java_version" ] || fail "Java 17 or later is needed, and $java does not run."
  [ "$java_version" -ge 17 ] ||
    fail "Java 17 or later is needed, and $java is Java $java_version. Set JAVA_HOME to a newer one."
}

# Sets class_path. What planning needs comes first, so that Java opens no other jar for it.
find_class_path() {
  first=
  rest=
  for jar in "$home"/lib/*.jar; do
    case ${jar##*/} in
      dagspan-* | picocli-* | jackson-* | snakeyaml-engine-*) first=$first:$jar ;;
      *) rest=$rest:$jar ;;
    esac
  done
  class_path=${first#:}$rest
}

# Sets cache: what dagspan-warm-up writes holds only for one Java, and for jars that stay in place.
find_cache() {
  cache=$({ echo "$home"; cat "$java"; } | cksum)
  cache=$home/cache/${cache%%[!0-9]*}
}
