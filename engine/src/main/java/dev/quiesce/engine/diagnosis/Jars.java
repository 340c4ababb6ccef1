package dev.quiesce.engine.diagnosis;

import dev.quiesce.Guard;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLConnection;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.ServiceConfigurationError;
import java.util.Set;
import java.util.TreeMap;

/** Refuses jars of mixed versions before a linkage error does. It may use nothing that rcu-api 0.1.0 lacks. */
public final class Jars {
    /**
     * The artifacts that share internals, each with a class that all its versions have and that loads without the
     * others.
     */
    private static final Map<String, String> LANDMARKS = Map.of(
            "rcu-api", "dev.quiesce.Guard",
            "engine", "dev.quiesce.engine.diagnosis.Jars",
            "rcu-core", "dev.quiesce.rcu.Rcu",
            "hazptr", "dev.quiesce.hazptr.Hazptr",
            "epoch-swmr", "dev.quiesce.epoch.Swapper",
            "tracing-gc", "dev.quiesce.gc.HeapOptions");

    /** Those that share internals only through a domain's host. Looking for them waits until a host is asked for. */
    private static final Map<String, String> CONTAINER_LANDMARKS = Map.of(
            "collections", "dev.quiesce.collections.TreiberStack",
            "cache", "dev.quiesce.cache.Loader",
            "testing", "dev.quiesce.testing.Race");

    /** In these releases they used only the API, which stays compatible. */
    private static final Set<String> BEFORE_THE_HOST = Set.of("0.1.0", "0.2.0");

    private static final Map<String, String> VERSIONS = versions(LANDMARKS);
    private static final boolean MIXED = Set.copyOf(VERSIONS.values()).size() > 1;

    private Jars() {}

    /** Throws an error, not an exception, which a caller's static initializer would hide inside a linkage error. */
    public static void requireOneVersion() {
        if (MIXED) {
            throw mixed(VERSIONS);
        }
    }

    /** As {@link #requireOneVersion}, with the jars of the containers too. */
    public static void requireOneVersionWithContainers() {
        if (Set.copyOf(WithContainers.VERSIONS.values()).size() > 1) {
            throw mixed(WithContainers.VERSIONS);
        }
    }

    private static ServiceConfigurationError mixed(Map<String, String> versions) {
        return new ServiceConfigurationError(
                "Quiesce's jars have mixed versions: " + versions + ". Import dev.quiesce:bom, which gives them one");
    }

    private static final class WithContainers {
        static final Map<String, String> VERSIONS = versions(CONTAINER_LANDMARKS);

        static {
            VERSIONS.values().removeAll(BEFORE_THE_HOST);
            VERSIONS.putAll(Jars.VERSIONS);
        }
    }

    private static Map<String, String> versions(Map<String, String> landmarks) {
        Map<String, String> versions = new TreeMap<>();
        for (Map.Entry<String, String> landmark : landmarks.entrySet()) {
            Optional<String> version = versionOf(landmark.getKey(), landmark.getValue());
            if (version.isPresent()) {
                versions.put(landmark.getKey(), version.get());
            }
        }
        return versions;
    }

    /** Trusts only Maven's record in the landmark's own jar, since a parent loader may hold another Quiesce. */
    private static Optional<String> versionOf(String artifact, String landmark) {
        String path = "META-INF/maven/dev.quiesce/" + artifact + "/pom.properties";
        try {
            Class<?> type = Class.forName(landmark, false, Jars.class.getClassLoader());
            ClassLoader loader = type.getClassLoader();
            if (Class.forName(Guard.class.getName(), false, loader) != Guard.class) {
                return Optional.empty();
            }
            String jar =
                    type.getProtectionDomain().getCodeSource().getLocation().getPath();
            for (URL record : Collections.list(loader.getResources(path))) {
                if (record.toString().contains(jar)) {
                    return Optional.ofNullable(read(record).getProperty("version"));
                }
            }
            return Optional.empty();
        } catch (ClassNotFoundException | LinkageError | IOException | RuntimeException absentOrHidden) {
            return Optional.empty();
        }
    }

    private static Properties read(URL record) throws IOException {
        URLConnection connection = record.openConnection();
        connection.setUseCaches(false); // A cached jar would stay open after its application had been undeployed.
        try (InputStream text = connection.getInputStream()) {
            Properties properties = new Properties();
            properties.load(text);
            return properties;
        }
    }
}
