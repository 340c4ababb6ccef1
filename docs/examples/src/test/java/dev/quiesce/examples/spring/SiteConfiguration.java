package dev.quiesce.examples.spring;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import java.io.IOException;
import java.time.Duration;
import java.util.zip.ZipFile;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The beans in spring-boot.md. */
@Configuration(proxyBeanMethods = false)
class SiteConfiguration {
    // snippet: spring-beans
    @Bean
    ReclamationDomain domain(@Value("${site.close-timeout:3s}") Duration closeTimeout) {
        DomainOptions options = DomainOptions.defaults().withName("files").withCloseTimeout(closeTimeout);
        return ReclamationDomain.create("hazptr", options);
    }

    @Bean
    Reloadable<ZipFile> site(ReclamationDomain domain, @Value("${site.file}") String file) throws IOException {
        return Reloadable.of(domain, new ZipFile(file));
    }
    // end snippet

    // snippet: spring-health
    @Bean
    HealthIndicator oldFiles(Reloadable<ZipFile> site, @Value("${site.longest-read:1m}") Duration longestRead) {
        return () -> {
            Duration age = site.oldestPendingAge().orElse(Duration.ZERO);
            Health.Builder health = age.compareTo(longestRead) > 0 ? Health.down() : Health.up();
            return health.withDetail("oldestPendingMillis", age.toMillis()).build();
        };
    }
    // end snippet
}
