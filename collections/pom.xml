<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.quiesce</groupId>
    <artifactId>quiesce</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>collections</artifactId>
  <name>Quiesce collections</name>
  <description>Lock-free collections that take any reclamation domain.</description>

  <properties>
    <!-- Lincheck attaches an agent and keeps redefining classes, so the optimising compiler would only cost time. -->
    <test.module.options>-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Dlincheck.logLevel=ERROR</test.module.options>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>rcu-api</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>rcu-api</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>rcu-core</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>hazptr</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>epoch-swmr</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>testing</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.lincheck</groupId>
      <artifactId>lincheck</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.google.guava</groupId>
      <artifactId>guava-testlib</artifactId>
      <version>33.5.0-jre</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
