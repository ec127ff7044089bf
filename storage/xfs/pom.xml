<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.renga</groupId>
    <artifactId>renga</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>xfs</artifactId>
  <name>Renga XFS driver</name>

  <dependencies>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>api</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>disks</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>cache</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>testkit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
