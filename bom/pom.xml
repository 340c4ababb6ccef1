<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- It has no parent, whose versions of JUnit and SLF4J would reach every project that imports it. -->
  <groupId>dev.quiesce</groupId>
  <artifactId>bom</artifactId>
  <version>0.3.0</version>
  <packaging>pom</packaging>
  <name>Quiesce BOM</name>
  <description>Gives all of Quiesce's jars one version, which they need.</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>rcu-api</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>rcu-api</artifactId>
        <version>${project.version}</version>
        <type>test-jar</type>
      </dependency>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>engine</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>rcu-core</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>hazptr</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>epoch-swmr</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>tracing-gc</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>collections</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>cache</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.quiesce</groupId>
        <artifactId>testing</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <pluginManagement>
      <!-- The plugins that a command at the root runs here too. -->
      <plugins>
        <plugin>
          <artifactId>maven-clean-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-install-plugin</artifactId>
          <version>3.1.4</version>
        </plugin>
        <plugin>
          <artifactId>maven-deploy-plugin</artifactId>
          <version>3.1.4</version>
        </plugin>
        <plugin>
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.11.0</version>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>
</project>
