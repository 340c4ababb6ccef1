package dev.quiesce.examples.spring;

import dev.quiesce.Reloadable;
import java.io.File;
import java.io.IOException;
import java.util.zip.ZipFile;
import org.apache.catalina.core.StandardContext;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.web.embedded.tomcat.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

/** The recipe as an application, with two more requests by which {@link SiteApplicationTest} drives it. */
@EnableAutoConfiguration
@Import({SiteConfiguration.class, Pages.class})
@RestController
class SiteApplication {
    static final String LISTENING = "Listening on port ";
    static final String STUCK = "A request is stuck";
    static final String CLOSED = "Closed the file before ";

    private final Reloadable<ZipFile> site;
    private final Pages pages;

    SiteApplication(Reloadable<ZipFile> site, Pages pages) {
        this.site = site;
        this.pages = pages;
    }

    public static void main(String[] args) {
        Environment environment =
                SpringApplication.run(SiteApplication.class, args).getEnvironment();
        System.out.println(LISTENING + environment.getProperty("local.server.port"));
    }

    /** Spares the test the seconds that Tomcat gives a stuck request after Spring has given up on it. */
    @Bean
    static WebServerFactoryCustomizer<TomcatServletWebServerFactory> impatientTomcat() {
        return tomcat -> {
            tomcat.addConnectorCustomizers(
                    connector -> connector.setProperty("executorTerminationTimeoutMillis", "100"));
            tomcat.addContextCustomizers(context -> ((StandardContext) context).setUnloadDelay(100));
        };
    }

    /** Stays in a read until a byte comes on standard input. As with a socket, no interrupt ends that wait. */
    @GetMapping("/stuck")
    byte[] stuck() throws IOException {
        return site.read(zip -> {
            System.out.println(STUCK);
            if (System.in.read() < 0) {
                Runtime.getRuntime().halt(1); // The test has gone.
            }
            return zip.getInputStream(zip.getEntry("index.html")).readAllBytes();
        });
    }

    @PostMapping("/reload")
    void reload(@RequestBody String path) throws IOException {
        File file = new File(path);
        var unused = pages.reload(file).thenRun(() -> System.out.println(CLOSED + file.getName()));
    }
}
