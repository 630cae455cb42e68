package app;

import java.util.List;
import java.util.Map;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@SpringBootApplication
@RestController
public class Application {
    public static void main(String[] args) {
        SpringApplication.run(Application.class, args);
    }

    @GetMapping("/orders")
    public List<Map<String, Object>> orders() {
        return Work.orders();
    }

    @GetMapping("/slow")
    public String slow() throws InterruptedException {
        return Work.slow();
    }

    /** Without `mb`, it leaks until the heap is full. */
    @GetMapping("/leak")
    public String leak(@RequestParam(name = "mb", defaultValue = "2147483647") int megabytes) {
        return Work.leak(megabytes);
    }
}
