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

  <build>
    <defaultGoal>enforcer:enforce dependency:copy-dependencies</defaultGoal>
    <plugins>
      <plugin>
        <artifactId>maven-enforcer-plugin</artifactId>
        <version>3.8.0</version>
        <configuration>
          <rules>
            <requireMavenVersion>
              <version>3.10</version>
            </requireMavenVersion>
            <requireJavaVersion>
              <version>25</version>
            </requireJavaVersion>
          </rules>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.11.0</version>
        <configuration>
          <includeScope>runtime</includeScope>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
