<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.quiesce</groupId>
    <artifactId>docs</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>examples</artifactId>
  <name>Quiesce examples</name>
  <description>Runnable, tested examples.</description>

  <dependencies>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>rcu-api</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>rcu-core</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>hazptr</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>epoch-swmr</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>collections</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>cache</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>tracing-gc</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>rcu-api</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.quiesce</groupId>
      <artifactId>testing</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <version>1.18.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <version>1.5.1</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <!-- The jar names its dependencies in lib/, so that it is all the class path that an example needs. -->
    <finalName>examples</finalName>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <archive>
            <manifest>
              <addClasspath>true</addClasspath>
              <classpathPrefix>lib/</classpathPrefix>
            </manifest>
          </archive>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>copy-dependencies</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <outputDirectory>${project.build.directory}/lib</outputDirectory>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
