package dev.quiesce.examples;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.cache.ResourceCache;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MeterRegistry.More;
import io.micrometer.core.instrument.Tags;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;

/** The recipes in operations.md. */
final class Monitoring {
    private Monitoring() {}

    // snippet: micrometer
    static long ageMillis(ReclamationDomain domain) {
        return domain.oldestPendingAge().orElse(Duration.ZERO).toMillis();
    }

    static long ageMillis(ResourceCache<?, ?> cache) {
        return cache.oldestPendingAge().orElse(Duration.ZERO).toMillis();
    }

    static void monitor(MeterRegistry registry, ReclamationDomain domain) {
        Tags tags = Tags.of("domain", domain.name());
        More more = registry.more();
        more.timeGauge("quiesce.pending.age", tags, domain, TimeUnit.MILLISECONDS, Monitoring::ageMillis);
        registry.gauge("quiesce.pending", tags, domain, it -> it.stats().pending());
        more.counter("quiesce.failures", tags, domain, it -> it.stats().failed());
    }

    static void monitor(MeterRegistry registry, String name, ResourceCache<?, ?> cache) {
        Tags tags = Tags.of("cache", name);
        More more = registry.more();
        more.timeGauge("quiesce.cache.pending.age", tags, cache, TimeUnit.MILLISECONDS, Monitoring::ageMillis);
        registry.gauge("quiesce.cache.open", tags, cache, ResourceCache::openCount);
        more.counter("quiesce.cache.hits", tags, cache, it -> it.stats().hitCount());
        more.counter("quiesce.cache.misses", tags, cache, it -> it.stats().missCount());
    }
    // end snippet

    // snippet: jmx
    public interface FigureMXBean {
        long getValue();
    }

    static AutoCloseable export(String figure, String owner, FigureMXBean bean) throws JMException {
        ObjectName name = new ObjectName("dev.quiesce:type=" + figure + ",name=" + ObjectName.quote(owner));
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        server.registerMBean(bean, name);
        return () -> server.unregisterMBean(name);
    }
    // end snippet
}
