<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.renga</groupId>
    <artifactId>renga</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>match-check</artifactId>
  <name>Renga check of match annotations</name>

  <properties>
    <renga.unpublished>false</renga.unpublished>
    <!-- The compiler would look for the processor that it is about to compile. -->
    <maven.compiler.proc>none</maven.compiler.proc>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>api</artifactId>
    </dependency>
    <dependency>
      <groupId>org.osgi</groupId>
      <artifactId>osgi.core</artifactId>
      <scope>compile</scope>
    </dependency>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>fdt</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.renga</groupId>
      <artifactId>virtio</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
