<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>consumer</groupId>
    <artifactId>parent</artifactId>
    <version>1</version>
  </parent>

  <artifactId>with-cache</artifactId>

  <dependencies>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>cache</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>testing</artifactId>
    </dependency>
  </dependencies>
</project>
