<?xml version="1.0" encoding="UTF-8"?>
<!-- Builds nothing: rig/backends.py uses it to resolve the jars of the SQS server. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>local.nearby</groupId>
  <artifactId>elasticmq-jars</artifactId>
  <version>0</version>
  <packaging>pom</packaging>

  <dependencies>
    <dependency>
      <groupId>org.elasticmq</groupId>
      <artifactId>elasticmq-server_2.13</artifactId>
      <version>${elasticmq.version}</version>
    </dependency>
  </dependencies>
</project>
