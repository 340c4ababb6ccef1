<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.quiesce</groupId>
    <artifactId>quiesce</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>testing</artifactId>
  <name>Quiesce testing</name>
  <description>The checked strategy, which makes a reclamation mistake fail the first time.</description>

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
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
