<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.quiesce</groupId>
    <artifactId>quiesce</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>tracing-gc</artifactId>
  <name>Quiesce traced heap</name>
  <description>A traced off-heap heap.</description>

  <dependencies>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>rcu-api</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>engine</artifactId>
    </dependency>
  </dependencies>
</project>
