<?xml version="1.0" encoding="UTF-8"?>
<!-- Only fetches LittleHorse's server. It is under the AGPL: it runs as a process of its own, and
     nothing here is compiled against it or shipped with it. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>dev.dagspan</groupId>
  <artifactId>dagspan-bench-littlehorse</artifactId>
  <version>0</version>
  <packaging>pom</packaging>

  <dependencies>
    <dependency>
      <groupId>io.littlehorse</groupId>
      <artifactId>littlehorse-server</artifactId>
      <version>1.2.1</version>
    </dependency>
  </dependencies>
</project>
