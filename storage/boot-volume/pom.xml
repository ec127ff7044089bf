<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.renga</groupId>
    <artifactId>renga</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>boot-volume</artifactId>
  <name>Renga boot volume</name>

  <dependencies>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>disks</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>roster</artifactId>
    </dependency>
  </dependencies>
</project>
