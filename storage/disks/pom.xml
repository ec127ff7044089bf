<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.renga</groupId>
    <artifactId>renga</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>disks</artifactId>
  <name>Renga disks</name>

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
      <artifactId>console</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.osgi</groupId>
      <artifactId>org.osgi.service.event</artifactId>
      <scope>provided</scope>
    </dependency>
  </dependencies>
</project>
