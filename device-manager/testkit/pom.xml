<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.renga</groupId>
    <artifactId>renga</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>testkit</artifactId>
  <name>Renga test kit</name>

  <properties>
    <renga.unpublished>false</renga.unpublished>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>api</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>manager</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>devfs</artifactId>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter-api</artifactId>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit-junit5</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
