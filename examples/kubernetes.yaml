apiVersion: apps/v1
kind: Deployment
metadata:
  name: service
spec:
  selector:
    matchLabels: { app: service }
  template:
    metadata:
      labels: { app: service }
    spec:
      # Just over the stop deadline below, which includes the drain.
      terminationGracePeriodSeconds: 30
      containers:
        - name: service
          image: wrapper-init-example:0.2.0
          args:
            - wrapper.init.http.port=9404
            - wrapper.init.stop_delay=5
            - wrapper.init.stop_deadline=28
            - wrapper.console.format=JSON
          ports:
            - { name: init, containerPort: 9404 }
          readinessProbe:
            httpGet: { path: /readyz, port: init }
            periodSeconds: 2
            failureThreshold: 1
          livenessProbe:
            httpGet: { path: /livez, port: init }
            periodSeconds: 10
          resources:
            limits: { memory: 256Mi }
          securityContext:
            readOnlyRootFilesystem: true
            runAsNonRoot: true
          volumeMounts:
            - { name: control, mountPath: /control }
      volumes:
        - { name: control, emptyDir: {} }
