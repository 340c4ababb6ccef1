<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.quiesce</groupId>
    <artifactId>quiesce</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>cache</artifactId>
  <name>Quiesce cache</name>
  <description>A bounded cache of open resources, each closed once its last reader has left.</description>

  <dependencies>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>rcu-api</artifactId>
    </dependency>
    <dependency>
      <groupId>com.github.ben-manes.caffeine</groupId>
      <artifactId>caffeine</artifactId>
      <version>3.3.1</version>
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
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
