require('interflow.style').apply('s1:/*,mb:*,ex:*/,s1:(*,mb:*,ex:*),://,:#')
